/** The hint of every refusal that the option `unchecked` overrides. */
export const TO_SEE_IT_FAIL = 'To see it fail, add unchecked: true.';
