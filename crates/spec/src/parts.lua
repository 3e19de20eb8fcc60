-- Loads the other Lua files of the spec API, each when it is first needed.
local native = ...

local loaded = {}

---@param name string A key of `PARTS`, in `parts.rs`.
---@return any
local function part(name)
  if loaded[name] == nil then
    loaded[name] = native.load_part(name)(native, part) or true
  end
  return loaded[name]
end

---Stands for a member of a part, which is loaded when that is indexed or called.
---@param name string
---@param member string
---@return table
local function lazy(name, member)
  return setmetatable({}, {
    __index = function(_, key)
      return part(name)[member][key]
    end,
    __call = function(_, ...)
      return part(name)[member](...)
    end,
  })
end

spy, stub, mock = lazy("spies", "spy"), lazy("spies", "stub"), lazy("spies", "mock")
match = lazy("matchers", "match")
assert = part("assertions").root
part("sim")

local MODULES = {
  luassert = assert,
  ["luassert.assert"] = assert,
  ["luassert.spy"] = spy,
  ["luassert.stub"] = stub,
  ["luassert.mock"] = mock,
  ["luassert.match"] = match,
  say = lazy("custom", "say"),
}

-- It comes last, so that the author's own module of such a name is found first.
table.insert(package.loaders, function(name)
  if MODULES[name] then
    return function()
      return MODULES[name]
    end
  elseif name:find("^luassert%.") or name:find("^busted%f[.%z]") then
    error(("busted's module '%s' is not in sappsim"):format(name), 3)
  end
end)

return part("framework")
