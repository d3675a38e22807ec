/** What advertising, mail and social services add to a link, to tell where a visitor came from. */
const PREFIXES = ['utm_', 'mtm_', 'pk_campaign', 'pk_kwd', 'hsa_', 'gad_', '_hs', '__hs'];
const NAMES = [
  ...['gclid', 'gclsrc', 'dclid', 'gbraid', 'wbraid', 'srsltid', '_ga', '_gl'],
  ...['fbclid', 'igshid', 'igsh', 'msclkid', 'ttclid', 'twclid', 'yclid', 'li_fat_id', 'epik'],
  ...['mc_cid', 'mc_eid', 'mkt_tok', '_kx'],
];
const TRACKING = new RegExp(`^(?:${PREFIXES.join('|')}|(?:${NAMES.join('|')})$)`);

export function isTrackingParameter(name: string): boolean {
  return TRACKING.test(name);
}
