/* Reaches into LuaJIT's prototypes, for which it has no API. */

#include "lj_obj.h"
#include "lj_gc.h"

static void share(lua_State *L, GCproto *to, GCproto *from)
{
  ptrdiff_t index;
  for (index = -1; index >= -(ptrdiff_t)from->sizekgc; index--) {
    GCobj *constant = proto_kgc(from, index);
    if (constant->gch.gct == ~LJ_TPROTO) {
      share(L, gco2pt(proto_kgc(to, index)), gco2pt(constant));
    } else if (constant->gch.gct == ~LJ_TTAB) {
      setgcref(mref(to->k, GCRef)[index], constant);
      lj_gc_objbarrier(L, to, constant);
    }
  }
}

/* The two Lua functions on top of the stack must have the same constants. */
void sappsim_share_table_constants(lua_State *L)
{
  share(L, funcproto(funcV(L->top - 2)), funcproto(funcV(L->top - 1)));
}
