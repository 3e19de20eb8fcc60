/* Goes into lj_strfmt.c. Gives each object that is printed the next of a row of made-up addresses. */

#include "lj_gc.h"
#include "lj_tab.h"

static const void *stable_address(lua_State *L, cTValue *object)
{
  /* The prelude makes this table, with weak keys. Entry 0 is the next address. */
  cTValue *entry = lj_tab_getstr(tabV(registry(L)), lj_str_newlit(L, "stable_addresses"));
  GCtab *addresses;
  cTValue *known, *next;
  lua_Number address;
  if (!tvisgcv(object) || !entry || !tvistab(entry)) return lj_obj_ptr(G(L), object);
  addresses = tabV(entry);
  known = lj_tab_get(L, addresses, object);
  if (tvisnumber(known)) return (const void *)(uintptr_t)numberVnum(known);
  next = lj_tab_getint(addresses, 0);
  address = next && tvisnumber(next) ? numberVnum(next) : 0x00A00000;
  setnumV(lj_tab_setint(L, addresses, 0), address + 0x20);
  setnumV(lj_tab_set(L, addresses, object), address);
  lj_gc_anybarriert(L, addresses);
  return (const void *)(uintptr_t)address;
}
