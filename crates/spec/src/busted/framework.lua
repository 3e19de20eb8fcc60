-- `describe`, `it` and their kin. They only collect the tests; the runner calls them.
local native, part = ...

package.path = native.folder .. "/?.lua;" .. native.folder .. "/?/init.lua;./?.lua;./?/init.lua"

---@class Test
---@field name string
---@field line integer
---@field block Block
---@field body? function

---@class Hook
---@field run function
---@field is_strict boolean Whether it runs in a block that has no test to run.

---@class Block
---@field name? string
---@field parent? Block
---@field mode? "insulate"|"expose"
---@field children (Block|Test)[]
---@field hooks table<string, Hook[]>
---@field has_test? boolean Whether a chosen test in it has a body.
---@field is_open? boolean
---@field done table<string, boolean> The kinds of set-up that have succeeded.
---@field declared? Snapshot[] The globals before and after an insulated block's own function.
---@field outside? Snapshot What to go back to at its end.

local is_collecting = true
---What the running test has given to `finally`.
---@type function[]
local last_words = {}

---@param name? string
---@param parent? Block
---@param mode? "insulate"|"expose"
---@return Block
local function new_block(name, parent, mode)
  return { name = name, parent = parent, mode = mode, children = {}, hooks = {}, done = {} }
end
local current = new_block()

---What an exposed block has changed outlasts the insulation of the block that it is in.
---@param block Block
local function end_insulation(block)
  if block.mode == "insulate" then
    part("insulation").restore(block.outside)
  elseif block.mode == "expose" and block.parent.mode == "insulate" then
    block.parent.outside = part("insulation").save()
  end
end

---@param name string
---@param body function
---@param mode? "insulate"|"expose"
local function add_block(name, body, mode)
  if type(body) ~= "function" then
    error((mode or "describe") .. " takes a name and a function", 3)
  end
  local block = new_block(tostring(name), current, mode)
  table.insert(current.children, block)
  block.outside = mode == "insulate" and part("insulation").save() or nil
  current = block
  local before = block.outside
  body()
  current = block.parent
  block.declared = before and { before, part("insulation").save() }
  end_insulation(block)
end

---@param name string
---@param body? function Without one, the test is pending.
local function add_test(name, body)
  if not is_collecting then
    error("a test cannot be declared inside another", 3)
  end
  local test = { name = tostring(name), line = debug.getinfo(3, "l").currentline, block = current, body = body }
  local block = current
  while block do
    test.name = block.name and block.name .. " " .. test.name or test.name
    block = block.parent
  end
  table.insert(current.children, test)
end

---@param name string
---@param body function
function describe(name, body)
  add_block(name, body)
end

---A block whose changes to the globals and to `package.loaded` are undone at its end.
---@param name string
---@param body function
function insulate(name, body)
  add_block(name, body, "insulate")
end

---A block whose changes last, even inside `insulate`.
---@param name string
---@param body function
function expose(name, body)
  add_block(name, body, "expose")
end

---@param name string
---@param body? function
function it(name, body)
  add_test(name, body)
end

---Declares a test that is not written yet or, inside a test, gives that one up.
---@param name? string
function pending(name)
  if not is_collecting then
    error(native.give_up(name or ""), 0)
  end
  add_test(name, nil)
end

---Has a function run when the running test ends, however it ends.
---@param action function
function finally(action)
  if is_collecting or type(action) ~= "function" then
    error("finally takes a function, inside a test", 2)
  end
  table.insert(last_words, action)
end

context, test, spec = describe, it, it

local HOOKS = "setup teardown before_each after_each lazy_setup lazy_teardown strict_setup strict_teardown"
for name in HOOKS:gmatch("%S+") do
  local kind, strict_count = name:gsub("^strict_", "")
  _G[name] = function(hook)
    if type(hook) ~= "function" then
      error(name .. " takes a function", 2)
    end
    current.hooks[kind] = current.hooks[kind] or {}
    table.insert(current.hooks[kind], { run = hook, is_strict = strict_count > 0 })
  end
end

for _, name in ipairs({ "randomize", "async" }) do
  _G[name] = function()
    error(("busted's %s is not in sappsim"):format(name), 2)
  end
end

---@param block Block
---@param kind string
local function run_hooks(block, kind)
  local hooks = block.hooks[kind]
  for position = 1, hooks and #hooks or 0 do
    if block.has_test or hooks[position].is_strict then
      hooks[position].run()
    end
  end
end

---Runs a kind of hook, from the outermost block in. A set-up that has failed is tried again by the next test.
---@param block? Block
---@param kind "setup"|"lazy_setup"|"before_each"
local function prepare(block, kind)
  if not block or block.done[kind] then
    return
  end
  prepare(block.parent, kind)
  if not block.is_open and block.declared then
    block.outside = part("insulation").save()
    part("insulation").apply(block.declared[1], block.declared[2])
  end
  block.is_open = true
  run_hooks(block, kind)
  block.done[kind] = kind ~= "before_each"
end

---@param block Block
---@param cleanups function[] Gets the steps that end the block.
local function add_closing(block, cleanups)
  for _, kind in ipairs({ "lazy_teardown", "teardown" }) do
    cleanups[#cleanups + 1] = block.hooks[kind] and function()
      run_hooks(block, kind)
    end
  end
  cleanups[#cleanups + 1] = block.mode and function()
    return block.is_open and end_insulation(block)
  end
end

-- By position among the chosen tests. The collector goes over these often, so they are plain lists.
---@type Block[], function[]
local blocks, bodies = {}, {}
---The blocks that end between each test and the next. Those before the first test are at 0.
---@type table<integer, Block[]>
local endings = {}

---@param position integer
---@param steps function[]
local function add_endings(position, steps)
  for _, block in ipairs(endings[position] or {}) do
    steps[#steps + 1] = not block.has_test and function()
      prepare(block, "setup")
    end or nil
    add_closing(block, steps)
  end
end

local function run_last_words()
  while last_words[1] do
    table.remove(last_words)()
  end
end

---@param position integer
---@return function[] steps The set-ups, then the test itself. The first failure ends them.
---@return function[] cleanups These run whatever happens.
local function plan(position)
  local block, body, steps, cleanups = blocks[position], bodies[position], {}, { run_last_words }
  last_words = {}
  if position == 1 then
    add_endings(0, steps)
  end
  steps[#steps + 1] = function()
    if not body then
      error(native.give_up(""), 0)
    end
    prepare(block, "setup")
    prepare(block, "lazy_setup")
    prepare(block, "before_each")
  end
  steps[#steps + 1] = body
  local outer = body and block
  while outer do
    local owner = outer
    cleanups[#cleanups + 1] = owner.hooks.after_each and function()
      run_hooks(owner, "after_each")
    end
    outer = owner.parent
  end
  add_endings(position, cleanups)
  return steps, cleanups
end

---@param name string
---@param tags string[]
---@return boolean
local function has_any_tag(name, tags)
  for _, tag in ipairs(tags) do
    if (name .. " "):find("#" .. tag:gsub("%p", "%%%0") .. "[^%w_-]") then
      return true
    end
  end
  return false
end

---Ends the collecting, and gives the tests whose names hold `filter` and have the right tags.
---@param filter? string
---@param tags string[]
---@param excluded_tags string[]
---@return Test[]
local function choose(filter, tags, excluded_tags)
  local chosen = {}
  local function is_wanted(name)
    local is_tagged = #tags == 0 or has_any_tag(name, tags)
    return name:find(filter or "", 1, true) and is_tagged and not has_any_tag(name, excluded_tags)
  end
  local function visit(block)
    for _, child in ipairs(block.children) do
      if child.children then
        visit(child)
        block.has_test = block.has_test or child.has_test
      elseif is_wanted(child.name) then
        local position = #chosen + 1
        chosen[position], blocks[position], bodies[position] = child, block, child.body
        block.has_test = block.has_test or child.body ~= nil
      end
    end
    block.children = nil
    if block.has_test or block.hooks.setup or block.hooks.teardown then
      endings[#chosen] = endings[#chosen] or {}
      table.insert(endings[#chosen], block)
    end
  end
  is_collecting = false
  visit(current)
  return chosen
end

return { choose = choose, plan = plan }
