// The paper's simulation table. An argument sets the number of problems in each scenario.
import { METHODS, runScenarios } from '../../data-scripts/scenarios.js';
import { printTable } from '../../data-scripts/tables.js';

const rows = await runScenarios(Number(process.argv[2] ?? 500));
printTable("median squared error, and the paper's in brackets", ['Scenario', ...Object.keys(METHODS)], rows);
