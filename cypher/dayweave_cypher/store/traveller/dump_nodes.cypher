// Some nodes and the relationships that leave them, as columns. Those name their ends by element id.
UNWIND $elements AS element
MATCH (node:Dayweave) WHERE elementId(node) = element
WITH collect(node) AS nodes
RETURN [node IN nodes | [elementId(node), labels(node), properties(node)]] AS nodes,
       COLLECT {
         UNWIND nodes AS tail
         MATCH (tail)-[link]->(head:Dayweave)
         RETURN [elementId(tail), elementId(head), type(link), properties(link)]
       } AS links
