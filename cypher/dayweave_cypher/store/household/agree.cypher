// Write some households' agreements, with a relationship to a member for each thing that is asked of them or lent.
UNWIND $rows AS row
MATCH (household:Dayweave {key: row.household})
CREATE (household)-[:HAS]->(agreement:Dayweave:Agreement)
SET agreement = row.properties, agreement.created = coalesce(row.properties.created, datetime())
FOREACH (_ IN CASE WHEN agreement.current THEN [1] ELSE [] END |
  SET household.value = agreement.value, household.optimal = agreement.optimal,
      household.on_time = agreement.on_time, household.stale = row.stale
)
WITH agreement, row
UNWIND row.terms AS term
MATCH (member:Dayweave {key: term.member})
CREATE (agreement)-[link:$(term.type)]->(member)
SET link = term.properties
