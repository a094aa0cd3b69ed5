// Add households whose members have just been added, or replace what is known of them.
// A change makes the agreement and every member's plan stale. Gives the keys of those who are members no longer.
MATCH (scenario:Dayweave {key: $scenario})
UNWIND $rows AS row
MERGE (household:Dayweave {key: row.key})
ON CREATE SET household:Household
FOREACH (_ IN CASE WHEN household.id IS NULL THEN [1] ELSE [] END | CREATE (scenario)-[:HAS]->(household))
WITH household, row
WHERE household.definition IS NULL OR household.definition <> row.properties.definition
   OR COUNT { (household)-[:MEMBER]->() } <> size(row.members)
SET household += row.properties, household.home = point(row.home),
    household.stale = CASE WHEN household.value IS NOT NULL THEN true END
WITH household, row
CALL (household) {
  MATCH (household)-[:HAS]->(earlier:Dayweave:Activity)
  DETACH DELETE earlier
}
CALL (household, row) {
  UNWIND row.activities AS shared
  CREATE (household)-[:HAS]->(activity:Dayweave:Activity:$(shared.label))
  SET activity = shared.properties
}
CALL (household) {
  MATCH (household)-[membership:MEMBER]->(member)
  DELETE membership
  REMOVE member.household
  RETURN collect(member.key) AS before
}
CALL (household, row) {
  UNWIND range(0, size(row.members) - 1) AS seq
  MATCH (member:Dayweave {key: row.members[seq]})
  CREATE (household)-[:MEMBER {seq: seq, uses: row.uses[seq]}]->(member)
  SET member.household = household.id, member.failure = null, member.failure_kind = null, member.failed = null,
      member.failure_details = null
  WITH member
  MATCH (member)-[:HAS]->(plan:Dayweave:Plan {current: true})
  SET plan.stale = true
}
UNWIND [key IN before WHERE NOT key IN row.members] AS key
RETURN key
