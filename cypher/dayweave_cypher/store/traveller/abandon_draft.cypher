// Give up a traveller's draft, if it was not published; or with no $root, all their drafts.
MATCH (:Dayweave {key: $owner})-[:HAS]->(draft:TravellerDraft)
WHERE $root IS NULL OR draft.key = $root
REMOVE draft:TravellerDraft
SET draft:TravellerLeftover
