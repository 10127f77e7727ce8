/**
 * As .NET writes it, since clients compare the text: 15 digits if they give the number back, and otherwise
 * 17, with a tie going to the even digit.
 */
export function formatDouble(value: number): string {
  const short = String(value);
  if (Number(value.toPrecision(15)) === value || short.includes('e')) return short;
  const longer = value.toPrecision(18);
  const roundsDown = /[02468]5$/.test(longer) && value.toPrecision(48) === longer + '0'.repeat(30);
  return (roundsDown ? longer.slice(0, -1) : value.toPrecision(17)).replace(/(\.\d*?)0+$/, '$1');
}
