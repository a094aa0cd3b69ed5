// Count one more batch of a draft, and say whether it is new. No row comes back if the draft was given up.
MATCH (draft:Dayweave:TravellerDraft {key: $root})
WITH draft, draft.batches < $batch AS fresh
SET draft.batches = $batch, draft.touched = datetime()
RETURN fresh
