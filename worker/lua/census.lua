-- {ready steps, live worker processes, then the number of jobs in each status of ARGV}
require_primary()
local ready, processes = 0, 0
for _, id in ipairs(redis.call('ZRANGE', key('turns'), 0, -1)) do
  ready = ready + redis.call('LLEN', key('job', id, 'ready'))
end
for _, worker in ipairs(redis.call('ZRANGEBYSCORE', key('workers'), now, '+inf')) do
  processes = processes + select(2, split(worker))
end
local counts = {ready, processes}
for _, status in ipairs(ARGV) do
  table.insert(counts, redis.call('ZCOUNT', key('status', status), now, '+inf'))
end
return counts
