// The current agreements of a scenario's households.
MATCH (:Dayweave {key: $scenario})-[:HAS]->(household:Household)-[:HAS]->(agreement:Agreement {current: true})
RETURN household.id AS household, agreement.value AS value, agreement.on_time AS on_time, agreement.terms AS terms
