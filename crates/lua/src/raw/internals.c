/* What LuaJIT has no API for. */

#include "lj_obj.h"
#include "lj_gc.h"
#include "lj_strfmt.h"

/* Turns an argument that is a number into a string. Unlike lua_tolstring, it runs no finalizer. */
void sappsim_number_to_string(lua_State *L, int index)
{
  TValue *argument = L->base + index - 1;
  setstrV(L, argument, lj_strfmt_number(L, argument));
}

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
