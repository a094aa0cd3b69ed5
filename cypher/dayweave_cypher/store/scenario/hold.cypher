// Lock a draft for one more batch, and say whether that is new. No row comes back if another writer has taken its name.
MATCH (draft:Dayweave:ScenarioDraft {key: $key, writer: $writer})
SET draft.touched = datetime()
WITH draft WHERE draft:ScenarioDraft
WITH draft, coalesce(draft.batches, 0) < $batch AS fresh
SET draft.batches = $batch
RETURN fresh
