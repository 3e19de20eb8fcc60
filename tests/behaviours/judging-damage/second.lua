api_version = "1.12.0.0"

function OnDamage(_, _, _, _, part)
  return true, part == "legs" and "3" or nil
end

function OnScriptLoad()
  register_callback(cb.EVENT_DAMAGE_APPLICATION, "OnDamage")
end
