$title When to run the kiln
$if not set weeks $set weeks 4

Set t 'weeks' / w01*w0%weeks% /;
Parameter demand(t) / w01 10, w02 20, w03 5, w04 30 /
          remaining(t) 'demand from this week on';
Scalars firing / 40 /, holding / 1 /;
Alias (t, later);

remaining(t) = sum(later$(ord(later) ge ord(t)), demand(later));

Positive Variables made(t), stock(t)
Binary Variable fire(t)
Variable cost

Equations balance(t), needsFiring(t), total;

balance(t)..      stock(t-1) + made(t) =e= demand(t) + stock(t);
needsFiring(t)..  made(t) =l= remaining(t)*fire(t);
total..           cost =e= sum{t, firing*fire(t) + holding*stock(t)};

stock.fx(t)$t.last = 0;

Model kiln / all /;
options optcr = 0
        limrow = 0, solprint = off;
solve kiln using mip min cost;
