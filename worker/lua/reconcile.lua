-- Every worker runs this each second. Returns how many lost steps it offered again.
local worker, alive_ms, max_losses, loss_error = ARGV[1], ARGV[2], tonumber(ARGV[3]), ARGV[4]

redis.call('ZREMRANGEBYSCORE', key('workers'), '-inf', now)
redis.call('ZADD', key('workers'), now + alive_ms, worker)

local recovered = 0
for _, lease in ipairs(redis.call('ZRANGEBYSCORE', key('leases'), '-inf', now)) do
  redis.call('ZREM', key('leases'), lease)
  local id, step = split(lease)
  if is_active(id) and redis.call('HEXISTS', key('job', id, 'todo'), step) == 1 then
    if redis.call('HINCRBY', key('job', id, 'losses'), step, 1) >= max_losses then
      finish(id, 'failed', 'error', loss_error)
    else
      redis.call('LPUSH', key('job', id, 'ready'), step)
      ask_for_turn(id)
      recovered = recovered + 1
    end
  end
end

-- Redis expires the records; their entries in the indexes are swept here.
for _, status in ipairs({'succeeded', 'failed', 'cancelled'}) do
  for _, member in ipairs(redis.call('ZRANGEBYSCORE', key('status', status), '-inf', now - 1, 'LIMIT', 0, 1000)) do
    local id, owner = split(member)
    redis.call('ZREM', key('owner', owner), id)
    redis.call('ZREM', key('status', status), member)
  end
end
return recovered
