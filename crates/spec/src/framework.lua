-- `describe`, `it` and their kin. They only collect the tests; the runner calls them.
local folder, give_up = ...

package.path = folder .. "/?.lua;" .. folder .. "/?/init.lua;./?.lua;./?/init.lua"

---@class Test
---@field name string
---@field line integer
---@field block Block
---@field body? function

---@class Block
---@field name? string
---@field parent? Block
---@field last_test? integer The position of the test after which it is torn down.
---@field setup function[]
---@field teardown function[]
---@field before_each function[]
---@field after_each function[]

---@type Test[]
local tests = {}
local is_collecting = true

---@param name? string
---@param parent? Block
---@return Block
local function new_block(name, parent)
  return { name = name, parent = parent, setup = {}, teardown = {}, before_each = {}, after_each = {} }
end
local current = new_block()

---@param block? Block
---@param kind "setup"|"before_each"
local function run_outside_in(block, kind)
  if block then
    run_outside_in(block.parent, kind)
    for _, hook in ipairs(block[kind]) do
      hook()
    end
    if kind == "setup" then
      block.setup = {}
    end
  end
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
  tests[#tests + 1] = test
end

---@param name string
---@param body function
function describe(name, body)
  if type(body) ~= "function" then
    error("describe takes a name and a function", 2)
  end
  current = new_block(tostring(name), current)
  body()
  current = current.parent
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
    error(give_up(name or ""), 0)
  end
  add_test(name, nil)
end

context, test = describe, it

for _, kind in ipairs({ "setup", "teardown", "before_each", "after_each" }) do
  _G[kind] = function(hook)
    if type(hook) ~= "function" then
      error(kind .. " takes a function", 2)
    end
    table.insert(current[kind], hook)
  end
end

-- By position among the chosen tests. The collector goes over these often, so they are plain lists.
---@type Block[], function[]
local blocks, bodies = {}, {}

---@param position integer
---@return function[] steps The set-ups, then the test itself. The first failure ends them.
---@return function[] cleanups These run whatever happens.
local function plan(position)
  local block, body, cleanups = blocks[position], bodies[position], {}
  local function prepare()
    if not body then
      error(give_up(""), 0)
    end
    run_outside_in(block, "setup")
    run_outside_in(block, "before_each")
  end
  local outer = block
  while outer do
    local owner = outer
    cleanups[#cleanups + 1] = function()
      for _, hook in ipairs(body and owner.after_each or {}) do
        hook()
      end
      for _, hook in ipairs(owner.last_test == position and owner.teardown or {}) do
        hook()
      end
    end
    outer = owner.parent
  end
  return { prepare, body }, cleanups
end

---Ends the collecting, and gives the tests whose names hold `filter`.
---@param filter? string
---@return Test[]
local function choose(filter)
  local chosen = {}
  for _, candidate in ipairs(tests) do
    if candidate.name:find(filter or "", 1, true) then
      local position, block = #chosen + 1, candidate.block
      chosen[position], blocks[position], bodies[position] = candidate, block, candidate.body
      while block do
        block.last_test = position
        block = block.parent
      end
    end
  end
  tests, is_collecting = {}, false
  return chosen
end

return choose, plan
