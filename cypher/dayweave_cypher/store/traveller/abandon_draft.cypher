// Give up a draft, if it was not published.
MATCH (draft:Dayweave:TravellerDraft {key: $root})
REMOVE draft:TravellerDraft
SET draft:TravellerLeftover
