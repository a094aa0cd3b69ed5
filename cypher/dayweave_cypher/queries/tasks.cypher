// Who does each task of the planned households, and where and when on the median day (nobody if it is skipped).
// In Browser, first :param {scenario: 'demo'}
MATCH (:Dayweave {key: 'scenario:' + $scenario})-[:HAS]->(household:Household)-[:HAS]->(agreement:Agreement {current: true})
MATCH (household)-[:HAS]->(task:Task)
OPTIONAL MATCH (agreement)-[:ASSIGNS {task: task.id}]->(doer)
// A plan for the rest of a day leaves what is done to the one before it.
CALL (agreement, task, doer) {
  OPTIONAL MATCH (doer)-[:HAS]->(plan:Plan {rank: 0})-[:UNDER]->(agreement)
  OPTIONAL MATCH ()-[step:STEP {plan: plan.id, activity: task.id}]->(after) USING INDEX step:STEP(plan)
  RETURN step, after ORDER BY step IS NULL, plan.created DESC, step.seq LIMIT 1
}
WITH household, task, doer, step, after ORDER BY household.id, task.seq
RETURN household.id AS household, task.id AS task, doer.id AS traveller, coalesce(after.name, after.place) AS place,
       coalesce(step.begins, step.start) AS start, step.end AS end, household.stale AS stale
