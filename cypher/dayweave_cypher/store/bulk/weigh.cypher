// How many delays each support point below $root holds; no row if the root is gone.
MATCH (root:Dayweave {key: $root})
RETURN coalesce(size(root.components) * size(root.zones), 0) AS delays
