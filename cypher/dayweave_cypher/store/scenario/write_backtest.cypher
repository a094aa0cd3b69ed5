// Keep a scenario's latest backtest, unless another scenario has taken its name.
MATCH (scenario:Dayweave:Scenario {key: $key, version: $version})
SET scenario.backtest = $text
