* A shortest round trip through the corners of a 3 by 4 rectangle, with ordering variables.
Set i / a, b, c, d /;
Alias (i, j);

Table at(i,*)
$onDelim
town,x,y
a,0,0
b,3,4
c,3,0
d,,4
$offDelim
;

Set road(i,j);
road(i,j) = not sameas(i,j);

Parameter length(i,j);
length(road(i,j)) = sqrt(sqr(at(i,'x') - at(j,'x')) + power(at(i,'y') - at(j,'y'), 2));

Variables x(i,j), place(i), total;
Binary Variable x;
Integer Variable place;
place.up(i) = card(i) - 1;

Equations leave(i), enter(j), order(i,j), measure;
leave(i)..  sum(road(i,j), x(road)) =e= 1;
enter(j)..  sum(road(i,j), x(i,j)) =e= 1;
order(road(i,j))$(ord(j) > 1)..  place(j) =g= place(i) + 1 - card(i)*(1 - x(i,j));
measure..   2*total =e= sum(road, 2*length(road)*x(road));

Model trip / all /;
solve trip using mip minimizing total;
