// Add travellers to a scenario, or replace what is known of them. No row comes back if the scenario is gone.
// A traveller who could not be read, and so has no definition, never takes the place of one who could.
MATCH (scenario:Dayweave {key: $scenario})
SET scenario.locked = true
REMOVE scenario.locked
WITH scenario WHERE scenario:Scenario OR scenario:ScenarioDraft AND scenario.writer = $writer
CALL (scenario) {
  UNWIND $rows AS row
  MERGE (traveller:Dayweave {key: row.key})
  ON CREATE SET traveller:Traveller
  FOREACH (_ IN CASE WHEN traveller.id IS NULL THEN [1] ELSE [] END | CREATE (scenario)-[:HAS]->(traveller))
  WITH traveller, row
  WHERE traveller.definition IS NULL OR traveller.definition <> row.properties.definition
  FOREACH (name IN [name IN keys(traveller) WHERE name STARTS WITH 'attribute_'] | REMOVE traveller[name])
  SET traveller += row.properties, traveller.home = point(row.home), traveller.failed = null,
      traveller.failure_details = null
  WITH traveller, row
  CALL (traveller) {
    MATCH (traveller)-[:HAS]->(plan:Dayweave:Plan {current: true})
    SET plan.stale = true
  }
  CALL (traveller) {
    MATCH (traveller)-[:HAS]->(earlier:Dayweave:Activity)
    DETACH DELETE earlier
  }
  UNWIND row.activities AS properties
  CREATE (traveller)-[:HAS]->(activity:Dayweave:Activity)
  SET activity = properties
}
RETURN scenario.name AS name
