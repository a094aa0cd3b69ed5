// The root of a traveller's supernetwork, if it was made from these inputs.
MATCH (:Dayweave {key: $owner})-[:HAS]->(root:Supernetwork {inputs: $inputs})
RETURN root.key AS key, root.reach AS reach, root.traveller AS traveller, root.provisional AS provisional
