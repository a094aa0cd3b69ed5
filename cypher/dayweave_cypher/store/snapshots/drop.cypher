// Let a $holder go, and delete the bundles that no current plan was made with and nobody has held for some $hours.
MATCH (scenario:Dayweave:Scenario {key: $scenario})
SET scenario.locked = true
REMOVE scenario.locked
WITH scenario
MATCH (scenario)-[:KEEPS]->(bundle:Snapshots)
SET bundle.holders = [holder IN bundle.holders WHERE holder <> coalesce($holder, '')]
WITH scenario, bundle
WHERE (bundle.holders = [] OR bundle.touched < datetime() - duration({hours: $hours}))
  AND NOT EXISTS { (scenario)-[:HAS]->(:Traveller)-[:HAS]->(:Plan {current: true, snapshots: bundle.digest}) }
DETACH DELETE bundle
