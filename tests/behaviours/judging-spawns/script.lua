api_version = "1.12.0.0"

local function tag(path)
  return read_dword(lookup_tag("weap", path) + 0xC)
end

function OnObjectSpawn(player, id, parent, object, by_sapp)
  if player == 0 then
    return
  end
  local path = read_string(read_dword(lookup_tag(id) + 0x10))
  print(player, path, parent == 0xFFFFFFFF, get_object_memory(object), by_sapp)
  if id == tag("weapons\\pistol\\pistol") then
    return false
  elseif id == tag("weapons\\assault rifle\\assault rifle") then
    return true, tag("weapons\\shotgun\\shotgun")
  end
end

function OnScriptLoad()
  register_callback(cb.EVENT_OBJECT_SPAWN, "OnObjectSpawn")
end
