// Lock a scenario that is being deleted. No row comes back if it is gone, or if a new one has its name.
MATCH (root:Dayweave:ScenarioLeftover {key: $key})
SET root.locked = true
REMOVE root.locked
RETURN root.key AS key
