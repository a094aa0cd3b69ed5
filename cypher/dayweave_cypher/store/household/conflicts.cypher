// Of some households that are about to be added, those that another command has changed since it was `read`, or
// whose members it has taken into another household.
UNWIND $rows AS row
OPTIONAL MATCH (household:Dayweave {key: row.key})
WITH row, household
WHERE household.definition <> row.read AND household.definition <> row.properties.definition
   OR EXISTS {
     UNWIND row.members AS key
     MATCH (member:Dayweave {key: key}) WHERE member.household <> row.properties.id
   }
RETURN row.properties.id AS id
