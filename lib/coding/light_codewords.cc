#include <gnuradio/apskshape/light_codewords.h>
#include <algorithm>
#include <cstdlib>
#include <optional>
#include <set>

namespace gr::apskshape
{
namespace
{

//! Heavier groups need too many coincidences to make a light codeword.
constexpr size_t heaviest_group = 4;

//! The parity bits that the accumulator sets between sorted checks, or none if there are too many.
std::optional<std::vector<int>> runs_between(std::vector<int> ends, int checks, int most)
{
    for (int attempt = 0; attempt < 2; ++attempt) {
        int weight = 0;
        for (size_t i = 0; i < ends.size(); i += 2)
            weight += ends[i + 1] - ends[i];
        if (weight <= most) {
            std::vector<int> bits;
            for (size_t i = 0; i < ends.size(); i += 2)
                for (int bit = ends[i]; bit < ends[i + 1]; ++bit)
                    bits.push_back(bit % checks);
            return bits;
        }
        // Pair them the other way: one run wraps round the end, and most shifts bring it inside.
        ends.push_back(ends.front() + checks);
        ends.erase(ends.begin());
    }
    return std::nullopt;
}

//! Whether every check of these two groups has another in a layer near its own. No shift changes a
//! layer, so this rules out most pairs before any lane is tried.
bool may_pair_up(const std::vector<int>& a, const std::vector<int>& b, int q, int reach)
{
    const auto has_partner = [&](int address) {
        const auto is_near = [&](int other) {
            const int apart = std::abs(address - other) % q;
            return std::min(apart, q - apart) <= reach;
        };
        return std::count_if(a.begin(), a.end(), is_near) +
                   std::count_if(b.begin(), b.end(), is_near) >=
               2;
    };
    return std::all_of(a.begin(), a.end(), has_partner) &&
           std::all_of(b.begin(), b.end(), has_partner);
}

//! The lanes of group b that bring one of its checks within `reach` of `check`.
std::set<int> lanes_near(const ldpc_code& code, size_t b, int check, int reach)
{
    const int q = code.parity_groups(), z = code.group_size();
    std::set<int> lanes;
    for (const int address : code.table()[b]) {
        const int gap = check - address + q * z;
        for (int lane = (gap - reach) / q; lane <= (gap + reach) / q; ++lane)
            lanes.insert((lane % z + z) % z);
    }
    return lanes;
}

} // namespace

std::vector<light_codeword> light_codewords(const ldpc_code& code, int max_weight, size_t max_count)
{
    std::vector<light_codeword> words;
    if (code.group_size() != ldpc_code::fast_group_size)
        return words;
    const auto& table = code.table();
    const int q = code.parity_groups(), checks = code.n() - code.k();
    const auto groups = static_cast<int>(table.size());
    for (int a = 0; a < groups; ++a) {
        for (int b = a; b < groups && table[a].size() <= heaviest_group; ++b) {
            if (table[b].size() > heaviest_group || (table[a].size() + table[b].size()) % 2 != 0 ||
                !may_pair_up(table[a], table[b], q, max_weight - 2))
                continue;
            for (const int lane : lanes_near(code, b, table[a][0], max_weight)) {
                if (a == b && (lane == 0 || 2 * lane > code.group_size()))
                    continue;
                std::vector<int> ends = table[a];
                for (const int address : table[b])
                    ends.push_back((address + lane * q) % checks);
                std::sort(ends.begin(), ends.end());
                const auto parity = runs_between(ends, checks, max_weight - 2);
                if (!parity)
                    continue;
                if (words.size() == max_count)
                    return words;
                light_codeword& word = words.emplace_back(light_codeword{ { a, 0 }, { b, lane } });
                for (const int bit : *parity)
                    word.emplace_back(groups + bit % q, bit / q);
            }
        }
    }
    return words;
}

} // namespace gr::apskshape
