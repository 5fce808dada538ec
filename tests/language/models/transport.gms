$TITLE Two quarries supply three building sites
$OFFSYMXREF OFFSYMLIST
$onText
Written the old way: unquoted text, few semicolons, mixed letter case.
$call this is only a comment
$offText

SETS
   Q   quarries         / north-pit, south-pit /
   S   building sites   / bridge   the river's new bridge
                          school
                          'town hall' /

PARAMETERS
   Stock(q)  tonnes on hand
      / NORTH-PIT  40
        south-pit  50 /
   Need(s)   tonnes wanted  / bridge 30, school = 25, "town hall" 20 /

TABLE Km(q,s)  road distance
                bridge    school    'town hall'
   north-pit       2         6           5
   south-pit       4        3.0          8

SCALAR Rate  cost of a tonne-kilometre  /0.5/ ;
PARAMETER Cost(q,s) ;
   cost(Q,S) = RATE * km(q,s) ;

VARIABLES
   Haul(q,s)  tonnes carried
   Total      what it all costs ;
POSITIVE VARIABLE haul ;

EQUATIONS
   Bill       the objective
   Limit(q)   no more than is on hand
   Serve(s)   at least what is wanted ;

bill ..      total =E= SUM((q,s), cost(q,s)*haul(q,s)) ;
limit(q) ..  SUM(s, haul(q,s)) =L= stock(q) ;
serve(s) ..  SUM[q, haul(q,s)] =g= need(s) ;

MODEL Gravel /ALL/ ;
SOLVE gravel USING LP MINIMIZING total ;
DISPLAY haul.L, haul.M, serve.m ;
