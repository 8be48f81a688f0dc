#include "parity_matrix.h"
#include "require.h"
#include <algorithm>
#include <functional>
#include <set>
#include <utility>

namespace gr::apskshape
{
namespace
{

using bits = binary_basis::bits;

//! The dense part has a bit for each check of the gap and each code bit. This is 64 MiB.
constexpr size_t most_dense_bits = size_t{ 1 } << 29;

bits zeros(size_t count) { return bits((count + 63) / 64); }
bool is_set(const bits& vector, size_t place)
{
    return (vector[place / 64] >> place % 64 & 1) != 0;
}
void flip(bits& vector, size_t place) { vector[place / 64] ^= uint64_t{ 1 } << place % 64; }

void add_to(bits& sum, const bits& term)
{
    std::transform(term.begin(), term.end(), sum.begin(), sum.begin(), std::bit_xor<>());
}

} // namespace

//! Takes rows out of the vector until it is 0 at every leading place. Returns which.
std::vector<size_t> binary_basis::reduce(bits& vector) const
{
    std::vector<size_t> taken;
    for (size_t i = 0; i < d_rows.size(); ++i) {
        if (is_set(vector, d_rows[i].lead)) {
            add_to(vector, d_rows[i].sum);
            taken.push_back(i);
        }
    }
    return taken;
}

bits binary_basis::terms_of(const std::vector<size_t>& rows, size_t words) const
{
    bits terms(words);
    for (const size_t i : rows)
        add_to(terms, d_rows[i].terms);
    return terms;
}

bool binary_basis::add(bits vector)
{
    const auto taken = reduce(vector);
    const auto word = std::find_if(vector.begin(), vector.end(), [](uint64_t w) { return w != 0; });
    if (word == vector.end())
        return false;
    const size_t lead = (word - vector.begin()) * 64 + __builtin_ctzll(*word);
    bits terms = terms_of(taken, size() / 64 + 1);
    flip(terms, size());
    d_rows.push_back({ std::move(vector), std::move(terms), lead });
    return true;
}

bits binary_basis::express(bits vector) const { return terms_of(reduce(vector), size() / 64 + 1); }

std::vector<size_t> binary_basis::leading_places() const
{
    std::vector<size_t> places;
    for (const row& each : d_rows)
        places.push_back(each.lead);
    return places;
}

parity_matrix::parity_matrix(int n, check_list checks) : d_n(n), d_checks(std::move(checks))
{
    // Usually the last bits, one for each check, are the parity bits.
    const int first = std::max(0, n - static_cast<int>(d_checks.size()));
    std::vector<bool> unknown(n);
    std::fill(unknown.begin() + first, unknown.end(), true);
    triangulate(unknown);
    solve_gap(first);
    if (d_steps.size() + d_gap_bits.size() < d_checks.size()) {
        for (const size_t bit : information_from(first))
            unknown[bit] = false;
        triangulate(unknown);
        solve_gap(0);
    }
    require(!d_information.empty(), "the checks fix all ", n,
            " bits, so the code carries no information; is this the right matrix?");
}

//! Takes the check with the fewest unknown bits, solves it for one and sets the others aside.
void parity_matrix::triangulate(std::vector<bool> unknown)
{
    std::vector<std::vector<int>> checks_of(d_n);
    std::vector<int> counts(d_checks.size());
    std::set<std::pair<int, int>> waiting;
    for (int check = 0; check < static_cast<int>(d_checks.size()); ++check) {
        for (const int bit : d_checks[check]) {
            checks_of[bit].push_back(check);
            counts[check] += unknown[bit] ? 1 : 0;
        }
        waiting.emplace(counts[check], check);
    }
    d_steps.clear();
    d_gap_checks.clear();
    while (!waiting.empty()) {
        const auto [count, check] = waiting.extract(waiting.begin()).value();
        int solved = 0;
        for (const int bit : d_checks[check]) {
            if (!unknown[bit])
                continue;
            unknown[solved = bit] = false;
            for (const int other : checks_of[bit])
                if (waiting.erase({ counts[other], other }) > 0)
                    waiting.emplace(--counts[other], other);
        }
        if (count > 0)
            d_steps.push_back({ check, solved });
        else
            d_gap_checks.push_back(check);
    }
    require(d_gap_checks.size() * d_n <= most_dense_bits,
            "this matrix is too large to encode: ", d_gap_checks.size(),
            " of its checks fit no triangle, and at this length the limit is ",
            most_dense_bits / d_n, "; use a shorter code, or put its parity columns last");
}

//! Sorts the bits from `first_bit` on that no step solves into d_gap_bits and d_information.
void parity_matrix::solve_gap(int first_bit)
{
    std::vector<bits> effects(d_n, zeros(d_gap_checks.size()));
    for (size_t i = 0; i < d_gap_checks.size(); ++i)
        for (const int bit : d_checks[d_gap_checks[i]])
            flip(effects[bit], i);
    std::vector<bool> stepped(d_n);
    for (auto last = d_steps.rbegin(); last != d_steps.rend(); ++last) {
        stepped[last->bit] = true;
        for (const int bit : d_checks[last->check])
            if (bit != last->bit)
                add_to(effects[bit], effects[last->bit]);
    }
    d_gap = {};
    d_gap_bits.clear();
    d_information.clear();
    for (int bit = d_n - 1; bit >= 0; --bit) {
        if (stepped[bit])
            continue;
        const bool open = bit >= first_bit && d_gap.size() < d_gap_checks.size();
        (open && d_gap.add(std::move(effects[bit])) ? d_gap_bits : d_information).push_back(bit);
    }
    std::reverse(d_information.begin(), d_information.end());
}

//! Where the codewords that are 0 before `first_bit` can have their first 1.
std::vector<size_t> parity_matrix::information_from(int first_bit) const
{
    binary_basis codewords;
    for (const int free_bit : d_information) {
        if (free_bit < first_bit)
            continue;
        std::vector<uint8_t> codeword(d_n);
        codeword[free_bit] = 1;
        complete(codeword.data());
        bits packed = zeros(d_n);
        for (int bit = first_bit; bit < d_n; ++bit)
            if (codeword[bit] != 0)
                flip(packed, bit);
        codewords.add(std::move(packed));
    }
    return codewords.leading_places();
}

uint8_t parity_matrix::sum(int check, const uint8_t* codeword) const
{
    uint8_t total = 0;
    for (const int bit : d_checks[check])
        total ^= codeword[bit];
    return total;
}

void parity_matrix::complete(uint8_t* codeword) const
{
    const auto take_steps = [&] {
        for (const step& next : d_steps)
            codeword[next.bit] ^= sum(next.check, codeword);
    };
    take_steps();
    if (d_gap_bits.empty())
        return;
    bits failed = zeros(d_gap_checks.size());
    for (size_t i = 0; i < d_gap_checks.size(); ++i)
        if (sum(d_gap_checks[i], codeword) != 0)
            flip(failed, i);
    const bits mend = d_gap.express(std::move(failed));
    for (size_t i = 0; i < d_gap_bits.size(); ++i)
        codeword[d_gap_bits[i]] ^= is_set(mend, i) ? 1 : 0;
    take_steps();
}

} // namespace gr::apskshape
