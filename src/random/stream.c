#include "z2surf/random/stream.h"

#include "z2surf/random/ars.h"
#include "z2surf/random/philox.h"

void stream_draw(const Stream *stream, uint32_t item, unsigned draw, uint64_t words[2]) {
  uint32_t bits[4] = {stream->counter[0], item, stream->counter[2], stream->counter[3] | draw};
  if (stream->generator == GENERATOR_ARS) {
    AesState state = ars_encrypt(stream_key(stream), aes_state_of_diagonals(bits));
    words[0] = aes_state_half(state, false);
    words[1] = aes_state_half(state, true);
  } else {
    philox_encrypt(stream->key, bits);
    words[0] = (uint64_t)bits[0] << 32 | bits[1];
    words[1] = (uint64_t)bits[2] << 32 | bits[3];
  }
}
