import { count } from "../common/wording.ts";
import { type Grid, type GridColumn, gridHtml, gridText, rightAligned } from "./grid.ts";
import { LazyView, type View } from "./view.ts";

/** A table of things in order of rank, which may be more than a screen holds. */
export interface Listing extends Omit<Grid, "columns" | "rowsInView" | "folds"> {
  /** The number of rows in all. */
  readonly total: number;
  /** What a row after those in view is called: "more row". */
  readonly noun: string;
  /** The columns of the first `rows` rows. */
  readonly columns: (rows: number) => readonly GridColumn[];
  /** What the rows after the first `rows` amount to: "12% of the radius". */
  readonly remainder?: (rows: number) => string;
  /** How to see the rows that are left out. By default through the records. */
  readonly wayOut?: string;
  /** The rows in view. By default 12. */
  readonly rowsInView?: number;
  /** Whether one of the columns gives the ranks, so that the rows need no numbers. */
  readonly hasRanks?: boolean;
  /** The user's own limit. Those rows are all in view, and there are no others. */
  readonly maxRows?: number;
}

const ROWS_IN_VIEW = 12;

/** So few more rows are simply shown. */
const FEW_ROWS = 2;

/** A table of more cells keeps to the rows in view. Each takes about 100 bytes of a notebook. */
const MOST_CELLS = 12_000;

/** Text has the first rows. In HTML the others follow by scrolling, and each has its rank. */
export function listingView(listing: Listing): View {
  const { total, noun, maxRows, remainder, footnotes = [] } = listing;
  const { wayOut = "toRecords() has them all." } = listing;
  const inView = Math.min(total, maxRows ?? listing.rowsInView ?? ROWS_IN_VIEW);
  const after = (rows: number) =>
    [count(total - rows, noun), remainder?.(rows)].filter(Boolean).join(", with ");
  const omission = (rows: number) =>
    rows < total ? [`Not shown: ${after(rows)}.${maxRows ? "" : ` ${wayOut}`}`.trimEnd()] : [];
  return new LazyView({
    records: listing.records,
    text: () =>
      gridText({
        ...listing,
        columns: listing.columns(inView),
        footnotes: [...omission(inView), ...footnotes],
      }),
    html() {
      const fits = total * listing.columns(inView).length <= MOST_CELLS;
      const rows = fits && !maxRows ? total : inView;
      const scrolls = rows > inView + FEW_ROWS;
      return gridHtml({
        ...listing,
        columns: [
          ...!listing.hasRanks && (scrolls || rows > ROWS_IN_VIEW) ? [rankColumn(rows)] : [],
          ...listing.columns(rows),
        ],
        rowsInView: scrolls ? inView : undefined,
        footnotes: [
          ...scrolls ? [`Scroll for ${after(inView)}.`] : [],
          ...omission(rows),
          ...footnotes,
        ],
      });
    },
  });
}

/** A listing with one row for each of `items`, which by default are also its records. */
export function listingOf<Item extends object>(
  items: readonly Item[],
  listing: Omit<Listing, "total" | "columns" | "records"> & Partial<Pick<Listing, "records">>,
  columnsOf: (shown: readonly Item[]) => readonly GridColumn[],
): View {
  const columns = (rows: number) => columnsOf(items.slice(0, rows));
  return listingView({ records: items, ...listing, total: items.length, columns });
}

function rankColumn(rows: number): GridColumn {
  return rightAligned("#", Array.from({ length: rows }, (_, k) => `${k + 1}`));
}
