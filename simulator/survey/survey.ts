import type { Landscape } from './landscape.js';
import type { SurveyScenario, SurveySite } from './site.js';

/** A scenario that was built from a list of sites. */
export interface Survey extends SurveyScenario {
  survey: SurveySite[];
  landscape: Landscape;
  /** What was assumed, and what to beware of. */
  notes: string[];
}

export function isSurvey(scenario: SurveyScenario): scenario is Survey {
  return 'landscape' in scenario;
}
