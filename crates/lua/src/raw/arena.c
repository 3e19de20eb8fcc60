/* Goes into lj_state.c. Gives each state memory of its own, which is freed in one go when it is closed.

   Specs and `check` make states by the thousand. Small objects are cut from a few pieces, so they lie
   together, and closing a state visits the pieces and not the objects. The pieces come from the
   allocator that the state was given, so its limit still holds. */

#define ARENA_ALIGN 16
#define ARENA_MAX_SMALL 512
#define ARENA_PIECE 16384
#define ARENA_CLASS(size) (((size) + ARENA_ALIGN - 1) / ARENA_ALIGN)

/* Stands before each block from the outer allocator: a piece, or one large object. */
typedef struct Block {
  struct Block *previous, *next;
  size_t size, padding;
} Block;

typedef struct {
  lua_Alloc outer;
  void *outer_data;
  /* A ring of all blocks. */
  Block blocks;
  /* What is left of the latest piece. */
  char *unused;
  size_t unused_size;
  /* For each size class, the freed objects. Each holds the next. */
  void *freed[ARENA_CLASS(ARENA_MAX_SMALL) + 1];
} Arena;

/* Makes a block if `object` is NULL, and otherwise resizes its block. */
static void *arena_block(Arena *arena, void *object, size_t size)
{
  Block *old = object ? (Block *)object - 1 : NULL;
  Block *block = arena->outer(arena->outer_data, old, old ? old->size : 0, sizeof(Block) + size);
  if (!block) return NULL;
  if (!old) {
    block->previous = &arena->blocks;
    block->next = arena->blocks.next;
  }
  block->size = sizeof(Block) + size;
  block->previous->next = block->next->previous = block;
  return block + 1;
}

static void arena_free_block(Arena *arena, Block *block)
{
  block->previous->next = block->next;
  block->next->previous = block->previous;
  arena->outer(arena->outer_data, block, block->size, 0);
}

static void *arena_take(Arena *arena, size_t size)
{
  void *object;
  if (size > ARENA_MAX_SMALL) return arena_block(arena, NULL, size);
  object = arena->freed[ARENA_CLASS(size)];
  if (object) {
    arena->freed[ARENA_CLASS(size)] = *(void **)object;
    return object;
  }
  size = ARENA_CLASS(size) * ARENA_ALIGN;
  if (arena->unused_size < size) {
    char *piece = arena_block(arena, NULL, ARENA_PIECE - sizeof(Block));
    if (!piece) return NULL;
    arena->unused = piece;
    arena->unused_size = ARENA_PIECE - sizeof(Block);
  }
  object = arena->unused;
  arena->unused += size;
  arena->unused_size -= size;
  return object;
}

static void arena_give_back(Arena *arena, void *object, size_t size)
{
  if (size > ARENA_MAX_SMALL) {
    arena_free_block(arena, (Block *)object - 1);
  } else {
    *(void **)object = arena->freed[ARENA_CLASS(size)];
    arena->freed[ARENA_CLASS(size)] = object;
  }
}

/* A `lua_Alloc`. Lua says how large each object is, so small ones need no header. */
static void *arena_allocate(void *data, void *object, size_t old_size, size_t size)
{
  Arena *arena = data;
  void *moved = NULL;
  if (!object) return size ? arena_take(arena, size) : NULL;
  if (old_size > ARENA_MAX_SMALL && size > ARENA_MAX_SMALL) return arena_block(arena, object, size);
  if (size) {
    moved = arena_take(arena, size);
    if (!moved) return NULL;
    memcpy(moved, object, size < old_size ? size : old_size);
  }
  arena_give_back(arena, object, old_size);
  return moved;
}

static Arena *arena_open(lua_Alloc outer, void *outer_data)
{
  Arena *arena = outer(outer_data, NULL, 0, sizeof(Arena));
  if (!arena) return NULL;
  memset(arena, 0, sizeof(Arena));
  arena->outer = outer;
  arena->outer_data = outer_data;
  arena->blocks.previous = arena->blocks.next = &arena->blocks;
  return arena;
}

static void arena_close(Arena *arena)
{
  while (arena->blocks.next != &arena->blocks) arena_free_block(arena, arena->blocks.next);
  arena->outer(arena->outer_data, arena, sizeof(Arena), 0);
}

/* mlua finds its memory limit through this. */
LUA_API lua_Alloc lua_getallocf(lua_State *L, void **data)
{
  Arena *arena = G(L)->allocd;
  if (data) *data = arena->outer_data;
  return arena->outer;
}
