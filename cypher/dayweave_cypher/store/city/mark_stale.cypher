// Mark the current plans, and their households, that were made on another load of a city.
MATCH (:Scenario:Dayweave {city: $name})-[:HAS]->(traveller:Traveller)-[:HAS]->(plan:Dayweave:Plan {current: true})
WHERE plan.city_version <> $version
SET plan.stale = true
WITH traveller
MATCH (traveller)<-[:MEMBER]-(household:Household)
SET household.stale = true
