#!/bin/sh
# The `pktkit` command of the npm package. It becomes Deno, so that signals reach pktkit itself.
package=$(readlink -f "$0")
package=${package%/*/*}

# npm puts Deno inside this package or beside it. Failing that, the one on the path will do.
deno=deno
for modules in "$package/../.." "$package/node_modules"; do
  for file in "$modules"/@deno/*/deno; do [ -x "$file" ] && deno=$file; done
done

exec "$deno" run -A --quiet --config "$package/deno.json" "$package/cli.ts" "$@"
