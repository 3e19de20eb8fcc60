-- Saves and restores the globals and the loaded modules, for `insulate`.
local next, rawget, rawset = next, rawget, rawset
local TABLES = { _G, package.loaded }

---For each of `TABLES`, a copy of its entries.
---@alias Snapshot table<table, table>

---@return Snapshot
local function save()
  local snapshot = {}
  for _, live in next, TABLES do
    snapshot[live] = {}
    for key, value in next, live do
      snapshot[live][key] = value
    end
  end
  return snapshot
end

---Makes the changes that lead from one snapshot to another.
---@param before Snapshot
---@param after Snapshot
local function apply(before, after)
  for _, live in next, TABLES do
    for _, keys in next, { before[live], after[live] } do
      for key in next, keys do
        if not rawequal(rawget(before[live], key), rawget(after[live], key)) then
          rawset(live, key, after[live][key])
        end
      end
    end
  end
end

---@param snapshot Snapshot
local function restore(snapshot)
  apply(save(), snapshot)
end

return { save = save, apply = apply, restore = restore }
