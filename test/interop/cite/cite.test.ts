import t from 'tap';
import { capabilitiesChecks } from './capabilities-checks.js';
import { checklistIds, serveCiteData } from './data-set.js';
import { featureInfoChecks } from './feature-info-checks.js';
import { mapChecks } from './map-checks.js';

const server = await serveCiteData(t);
const checks = { ...capabilitiesChecks(server), ...mapChecks(server), ...featureInfoChecks(server) };

t.test("there is a check for each of the suite's 116 tests", async (t) => {
  t.equal(checklistIds().length, 116);
  t.same(Object.keys(checks).sort(), checklistIds().sort());
});

for (const [id, check] of Object.entries(checks)) t.test(id, async (t) => check(t));
