-- Reads a global through `__index`. An error of that is not the script's fault, so no handler hears of it.
local globals, name = ...
local has_worked, value = pcall(function()
  return globals[name]
end)
return has_worked and value or nil
