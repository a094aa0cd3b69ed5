// Who rides a line, whether they have a vehicle to use, and whether another line serves all those rides.
// In Browser, first :param {scenario: 'demo', line: '1'}
MATCH (plan:Plan:Dayweave {scenario: $scenario, current: true}) USING INDEX plan:Plan(scenario, traveller)
WHERE plan.traveller IS NOT NULL
MATCH ()-[ride:STEP {plan: plan.id, kind: 'ride'}]->() USING INDEX ride:STEP(plan)
WITH plan, ride, [sign IN ride.services | split(sign, ' towards ')[0]] AS names
WHERE $line IN names + ride.lines
WITH plan, count(ride) AS rides, collect(any(name IN names WHERE name <> $line) AND size(ride.lines) > 1) AS shared
MATCH (traveller:Traveller)-[:HAS]->(plan)
OPTIONAL MATCH (traveller)<-[membership:MEMBER]-(:Household)
WITH traveller, rides, shared, coalesce(membership.uses, []) AS uses,
     COLLECT { MATCH (plan)-[:UNDER]->()-[lends:LENDS]->(traveller) RETURN lends.vehicle } AS lent
RETURN traveller.id AS traveller, rides, all(each IN shared WHERE each) AS has_another_line,
       [each IN traveller.vehicles WHERE NOT each IN uses OR each IN lent] AS vehicles
ORDER BY traveller
