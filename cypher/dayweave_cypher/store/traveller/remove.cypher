// Remove a traveller and all that is still theirs.
MATCH (traveller:Dayweave {key: $key})
CALL (traveller) {
  MATCH (state:State:Dayweave {scenario: traveller.scenario, traveller: traveller.id})
  DETACH DELETE state
}
CALL (traveller) {
  MATCH (traveller) (()-[:HAS]->(:Dayweave)){1,2} (part)
  WITH collect(DISTINCT part) AS parts
  FOREACH (part IN parts | DETACH DELETE part)
}
DETACH DELETE traveller
