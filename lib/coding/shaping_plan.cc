#include "shaping_plan.h"
#include <algorithm>
#include <map>

namespace gr::apskshape
{
namespace
{

using slot_list = std::vector<uint32_t>;
//! The slot of each word, or of each value of a part.
using slot_map = std::vector<std::pair<uint32_t, uint32_t>>;

//! Up to this k, parts save too little.
constexpr size_t most_unsplit = 5;

//! Returns the slot of the new sum.
uint32_t append(shaping_plan::sums& sums, const slot_list& terms)
{
    sums.terms.insert(sums.terms.end(), terms.begin(), terms.end());
    sums.starts.push_back(sums.terms.size());
    return sums.first_slot + sums.size() - 1;
}

uint32_t end_slot(const shaping_plan::sums& sums) { return sums.first_slot + sums.size(); }

slot_list ones_of(uint32_t word)
{
    slot_list bits;
    for (; word != 0; word &= word - 1)
        bits.push_back(__builtin_ctz(word));
    return bits;
}

uint32_t mask_of(size_t low, size_t high) { return (1U << high) - (1U << low); }

void add_bit_weights(shaping_plan::sums& sums, uint32_t part, const slot_map& values)
{
    const slot_list bits = ones_of(part);
    for (auto bit = bits.rbegin(); bit != bits.rend(); ++bit) {
        slot_list sides[2];
        for (const auto& [value, slot] : values)
            sides[(value >> *bit) & 1].push_back(slot);
        append(sums, sides[0]);
        append(sums, sides[1]);
    }
}

void add_part(shaping_plan::output& output, uint32_t part, const slot_map& words)
{
    std::map<uint32_t, slot_list> members;
    for (const auto& [word, slot] : words)
        members[word & part].push_back(slot);
    slot_map values;
    for (const auto& [value, slots] : members)
        values.emplace_back(value, append(output.part_weights, slots));
    add_bit_weights(output.bit_weights, part, values);
}

} // namespace

shaping_plan::shaping_plan(const shaping_code& code) : n(code.n()), k(code.k())
{
    const bool split = k > most_unsplit;
    const uint32_t masks[parts] = { mask_of(n + k / 2, n + k), mask_of(n, n + k / 2),
                                    mask_of(n / 2, n), mask_of(0, n / 2) };

    part_costs.first_slot = n + k;
    std::map<uint32_t, uint32_t> cost_slots;
    slot_map words;
    for (const uint32_t bits : code.codewords()) {
        const auto word = static_cast<uint32_t>(words.size() << n) | bits;
        words.emplace_back(word, 0);
        for (const uint32_t part : masks)
            if (split && cost_slots.count(word & part) == 0)
                cost_slots[word & part] = append(part_costs, ones_of(word & part));
    }

    word_costs.first_slot = end_slot(part_costs);
    for (auto& [word, slot] : words) {
        slot_list terms = split ? slot_list() : ones_of(word);
        for (const uint32_t part : masks)
            if (split)
                terms.push_back(cost_slots[word & part]);
        slot = append(word_costs, terms);
    }

    message.part_weights.first_slot = codeword.part_weights.first_slot = end_slot(word_costs);
    for (size_t i = 0; i < parts; ++i) {
        output& side = i < 2 ? message : codeword;
        if (split)
            add_part(side, masks[i], words);
        else
            add_bit_weights(side.bit_weights, masks[i], words);
    }
    slots.resize(std::max(end_slot(message.part_weights), end_slot(codeword.part_weights)) *
                 vectors * vector_bytes);
}

} // namespace gr::apskshape
