// A part of deps.ts. Deno fetches a package for a static import of text, but not for a lazy one.

import script from "npm:uplot@1.6.32/dist/uPlot.iife.min.js" with { type: "text" };
import style from "npm:uplot@1.6.32/dist/uPlot.min.css" with { type: "text" };

export { script, style };
