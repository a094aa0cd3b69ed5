// A draft stops being one as it is published. No row comes back unless it is there with all its batches.
MATCH (draft:Dayweave:TravellerDraft {key: $root, batches: $batches})
REMOVE draft:TravellerDraft, draft.batches, draft.touched
RETURN draft.key AS key
