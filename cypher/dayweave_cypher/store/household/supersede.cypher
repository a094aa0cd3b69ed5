// Make way for some households' new agreements, or for none.
UNWIND $keys AS key
MATCH (household:Dayweave {key: key})
REMOVE household.value, household.optimal, household.on_time, household.stale
WITH household
MATCH (household)-[:HAS]->(earlier:Agreement {current: true})
SET earlier.current = false
