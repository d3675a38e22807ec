/** The name of a language, written in `inLocale`, or else its code. */
export function languageName(code: string, inLocale: string): string {
  try {
    const name = new Intl.DisplayNames([inLocale, 'en'], { type: 'language' }).of(code) ?? code;
    return name.charAt(0).toLocaleUpperCase(inLocale) + name.slice(1);
  } catch {
    // A site's `locale` need not be a well-formed language tag.
    return code;
  }
}

const RIGHT_TO_LEFT = ['ar', 'ckb', 'dv', 'fa', 'he', 'ks', 'ps', 'sd', 'syr', 'ug', 'ur', 'yi'];

/** The value of HTML's `dir`. A script in the code, as in `pa-Arab`, wins over the language's usual one. */
export function directionOf(code: string): 'ltr' | 'rtl' {
  const script = /-([a-z]{4})(-|$)/i.exec(code)?.[1];
  const isRightToLeft = script
    ? /^(adlm|arab|hebr|nkoo|rohg|syrc|thaa)$/i.test(script)
    : RIGHT_TO_LEFT.includes(code.split('-')[0] ?? '');
  return isRightToLeft ? 'rtl' : 'ltr';
}
