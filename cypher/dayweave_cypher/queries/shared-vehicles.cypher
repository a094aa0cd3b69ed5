// Where shared vehicles are on the median day, and with whom: all day, or at a time if one is given.
// In Browser, first :param {scenario: 'demo', time: ''}
MATCH (:Dayweave {key: 'scenario:' + $scenario})-[:HAS]->(household:Household)-[:HAS]->(agreement:Agreement {current: true})
UNWIND household.vehicles AS vehicle
CALL (agreement, vehicle) {
  MATCH (agreement)-[:LENDS {vehicle: vehicle}]->(keeper)-[:HAS]->(plan:Plan {rank: 0})-[:UNDER]->(agreement)
  // A plan holds until one for the rest of the day takes over.
  WITH keeper, plan, COLLECT {
    MATCH (keeper)-[:HAS]->(later:Plan {rank: 0})-[:UNDER]->(agreement) WHERE later.created > plan.created
    MATCH (later)-[:STARTS_AT]->()-[first:STEP {plan: later.id, seq: 0}]->()
    RETURN first.start_minutes[1]
  } AS takeovers
  MATCH (before)-[step:STEP {plan: plan.id}]->(after) USING INDEX step:STEP(plan)
  UNWIND [
    CASE WHEN step.seq = 0 AND before.vehicle = vehicle THEN [step.start_minutes[1], before] END,
    CASE WHEN step.kind IN ['pick', 'park'] AND step.vehicle = vehicle THEN [step.end_minutes[1], after] END
  ] AS change
  WITH keeper, takeovers, change[0] AS minute, change[1] AS state
  WHERE minute IS NOT NULL AND all(takeover IN takeovers WHERE minute < takeover)
  WITH keeper, minute, state ORDER BY minute
  RETURN [{minute: 0, state: 'at home'}] + collect(CASE
    WHEN state:InUse THEN {minute: minute, state: 'in use', traveller: keeper.id}
    WHEN state:Parked THEN {minute: minute, state: 'parked', traveller: keeper.id, place: coalesce(
      CASE WHEN state.place = state.vehicle_at THEN state.name END, state.vehicle_at)}
    ELSE {minute: minute, state: 'at home'} END) AS changes
}
WITH household, vehicle, [n IN range(0, size(changes) - 1)
     WHERE n = 0 OR changes[n].state <> changes[n - 1].state OR changes[n].traveller <> changes[n - 1].traveller
     | changes[n]] AS spells
WITH household, vehicle, spells,
     [each IN spells | right('0' + each.minute / 60, 2) + ':' + right('0' + each.minute % 60, 2)] AS times,
     60 * toInteger(split($time, ':')[0]) + toInteger(coalesce(split($time, ':')[1], '0')) AS asked
UNWIND range(0, size(spells) - 1) AS n
WITH household, vehicle, spells, times, n
WHERE $time = '' OR spells[n].minute <= asked < coalesce(spells[n + 1].minute, asked + 1)
RETURN household.id AS household, vehicle, times[n] AS since, times[n + 1] AS until, spells[n].state AS state,
       spells[n].traveller AS traveller, spells[n].place AS place
ORDER BY household, vehicle, n
