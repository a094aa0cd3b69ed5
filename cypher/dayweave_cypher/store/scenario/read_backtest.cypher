// A scenario's latest backtest, if it has one, with the ids of the plans that are current now.
MATCH (scenario:Dayweave:Scenario {key: $key})
WHERE scenario.backtest IS NOT NULL
RETURN scenario.backtest AS text,
       COLLECT { MATCH (scenario)-[:HAS]->(:Traveller)-[:HAS]->(plan:Plan {current: true}) RETURN plan.id } AS plans
