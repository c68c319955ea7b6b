-- Leases one step of the job that has waited longest for its turn, so that jobs share the workers equally.
local newest_format, lease_ms = tonumber(ARGV[1]), tonumber(ARGV[2])
local known_kinds = {}
for i = 3, #ARGV do known_kinds[ARGV[i]] = true end

local function pop_step(id)
  while true do
    local step = redis.call('LPOP', key('job', id, 'ready'))
    if not step then return end
    local chunk = redis.call('HGET', key('job', id, 'todo'), step)
    if chunk then return step, chunk end  -- or else a worker that was thought lost has committed it
  end
end

for _, id in ipairs(redis.call('ZRANGE', key('turns'), 0, -1)) do
  local format = field(id, 'format')
  if not format then  -- removed by hand
    drop_steps(id)
  elseif tonumber(format) <= newest_format and known_kinds[field(id, 'kind')] then  -- or it is for upgraded workers
    local step, chunk = pop_step(id)
    if redis.call('EXISTS', key('job', id, 'ready')) == 1 then
      redis.call('ZADD', key('turns'), exact_now, id)
    else
      redis.call('ZREM', key('turns'), id)
    end
    if step then
      redis.call('ZADD', key('leases'), now + lease_ms, id .. '/' .. step)
      if field(id, 'status') == 'queued' then
        set_status(id, 'running', '+inf')
        redis.call('HSET', key('job', id), 'started_at', now)
      end
      return {id, field(id, 'kind'), step, chunk, field(id, 'room')}
    end
  end
end
return false
