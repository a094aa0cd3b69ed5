// All scenarios, or the one called $name.
MATCH (scenario:Dayweave:Scenario)
WHERE scenario.key STARTS WITH $prefix AND ($name IS NULL OR scenario.name = $name)
RETURN scenario.name AS name, scenario.version AS version, scenario.city AS city, scenario.date AS date,
       scenario.settings AS settings,
       COUNT { (scenario)-[:HAS]->(:SupportPoint) } AS support_points,
       COUNT { (scenario)-[:HAS]->(:Traveller) } AS travellers,
       COUNT { (scenario)-[:HAS]->(:Household) } AS households
ORDER BY name
