// Text in a cell that stands for something else. Files, frames and records all read it alike.

/** The error values of Excel, LibreOffice and Google Sheets, and their commonest translations. */
const ERROR_CELL = new RegExp(
  "^(" + [
    "#(DIV/0|VALUE|REF|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|ERROR)!",
    "#(WERT|BEZUG|ZAHL|VALEUR|NOMBRE|NUL|VALORE?|RIF|NÚM|WAARDE|VERW|GETAL|DEEL/0)!",
    "#¡(DIV/0|VALOR|REF|NUM|NULO)!",
    "#¿?(NAME|NOM|NOMBRE|NOME|NAAM)\\?",
    "#(N/A|NV|N/D|N/B|GETTING_DATA)",
    "#(ДЕЛ/0!|ЗНАЧ!|ССЫЛКА!|ЧИСЛО!|ИМЯ\\?|Н/Д)",
    "#{5,}", // A number too wide for its column, as it is copied from the screen.
    "Err:5\\d\\d",
  ].join("|") + ")$",
);

/**
 * Units that may touch their number, as in "12kg". Most single letters are not among them: "2A"
 * and "3B" are more often codes than amperes and bytes.
 */
const SYMBOLS = [
  "%|‰|°[CF]?|ppm|ppb",
  "[kcdmµμn]?m[²³23]?|in|ft[²2]?|yd|mi|ha|sqft|sqm",
  "[kmµμn]?g|lbs?|oz",
  "[cdmµμ][lL]|cc|gal",
  "[mµμn]s|sec|min|hrs?",
  "mph|kph|kmh|rpm|bpm|mpg|kmpl|[kMG]?Hz",
  "[kMG]Wh?|Wh|[kM]J|k?cal|b?hp|Nm|[km]V|mAh?|dB",
  "[hkM]?Pa|m?bar|psi|mmHg|atm|[mµμn]?mol|IU",
  "[kKMGT]i?B|px",
].join("|");

/** Units that are known only after a space. */
const WORDS = [
  "[slLhdtKNJWVAΩ]|CC|sq\\.? ?(?:ft|m)",
  "(?:second|minute|hour|day|week|month|year|yr|mile|acre|gram|pound|ton|tonne|knot|degree)s?",
  "(?:kilo|centi|milli)?met(?:er|re)s?|lit(?:er|re)s?|inch(?:es)?|feet|kms",
  "USD|EUR|GBP|CHF|JPY|CNY|INR|CAD|AUD|SEK|NOK|DKK",
].join("|");

const UNIT = `(?:${SYMBOLS}|${WORDS})`;
const NUMERAL = "[-+−]?[.,]?\\d(?:[\\d.,'\\s]*\\d)?(?:[eE][-+]?\\d+)?";
const QUANTITY = new RegExp(`^(${NUMERAL})(?:\\s?(${UNIT}/${UNIT}|${SYMBOLS})|\\s(${WORDS}))$`);

/** No quantity is longer, and the pattern is slow on long runs of digits. */
const LONGEST_QUANTITY = 48;

/** Whether text is a spreadsheet's error value, such as `#DIV/0!`, which means a missing value. */
export function isErrorCell(text: string): boolean {
  return (text[0] === "#" || text[0] === "E") && ERROR_CELL.test(text);
}

/** Splits "36.7 mm" into its numeral and its unit, if the unit is a known one. */
export function quantityOf(text: string): { numeral: string; unit: string } | undefined {
  const match = text.length <= LONGEST_QUANTITY && QUANTITY.exec(text.trim());
  return match ? { numeral: match[1], unit: match[2] ?? match[3] } : undefined;
}
