import { CARD_WIDTH } from "./card_html.ts";
import type { Displayable } from "./displayable.ts";
import { escapeMarkup } from "./text.ts";

/** One self-contained HTML page, in the reader's light or dark theme. It may fetch nothing. */
export async function page(title: string, content: Displayable): Promise<string> {
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="color-scheme" content="light dark">
<title>${escapeMarkup(title)}</title>
</head>
<body style="max-width:${CARD_WIDTH}px;margin:24px auto;padding:0 12px;font-family:system-ui,sans-serif">
${await content.toHtml()}
</body>
</html>
`;
}
