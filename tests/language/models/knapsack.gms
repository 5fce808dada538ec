* Five things, and a bag that holds ten kilograms.
$eolCom //
Set item / lamp, rope, stove, tent, water /;

Table facts(item,*)
          worth   weight
  lamp        4        1
  rope        5        3    // a comment after data
  stove       7        4
  tent       10        6
  water       6        3
;

Binary Variable take(item);
Free Variable worth;
Equations tally, load;

tally..  worth =e= sum(item, facts(item,'worth')*take(item));
load..   sum(item, facts(item,"weight")*take(item)) =l= 10;

Model bag / tally, load /;
bag.optCR = 0;

solve bag using rmip maximizing worth;
Scalar relaxed;
relaxed = worth.l;

solve bag maximizing worth using mip;
abort$(bag.modelStat <> %modelStat.optimal%) 'not solved';
display relaxed, take.l;
