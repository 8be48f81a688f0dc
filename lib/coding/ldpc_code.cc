#include "aligned_vector.h"
#include "parity_matrix.h"
#include "require.h"
#include <gnuradio/apskshape/ldpc_code.h>
#include <algorithm>
#include <numeric>
#include <set>
#include <utility>

namespace gr::apskshape
{
namespace
{

void add_bits(uint8_t* __restrict sum, const uint8_t* __restrict bits, int count)
{
#pragma GCC unroll 4
    for (int i = 0; i < count; ++i)
        sum[i] ^= bits[i];
}

} // namespace

ldpc_code::ldpc_code(int n, address_table table, int group_size)
    : d_n(n), d_k(static_cast<int>(table.size() * group_size)), d_group_size(group_size),
      d_table(std::move(table))
{
    require(n >= 2 && n <= max_length, "LDPC length is ", n, "; use 2 to ", max_length);
    require(group_size >= 1 && group_size <= n / 2, "LDPC group size is ", group_size,
            "; use 1 to ", n / 2);
    const int below = n / group_size * group_size;
    require(n == below, "LDPC length ", n, " is no multiple of the group size ", group_size,
            "; nearest that fit: ", below, ", ", below + group_size);
    require(!d_table.empty() && d_table.size() < static_cast<size_t>(n / group_size),
            "the address table has ", d_table.size(), " rows; length ", n, " takes 1 to ",
            n / group_size - 1, ", one for each group of ", group_size, " information bits");

    std::vector<int> check_degrees(parity_groups(), 2);
    for (size_t row = 0; row < d_table.size(); ++row) {
        const auto& addresses = d_table[row];
        require(!addresses.empty() && addresses.size() <= max_degree, "row ", row + 1,
                " of the address table has ", addresses.size(), " addresses; use 1 to ",
                max_degree);
        require(std::set<int>(addresses.begin(), addresses.end()).size() == addresses.size(),
                "row ", row + 1, " of the address table repeats an address; list each once");
        for (const int address : addresses) {
            require(address >= 0 && address < n - k(), "row ", row + 1,
                    " of the address table has address ", address, "; with n=", n, " and k=", k(),
                    " they run from 0 to ", n - k() - 1);
            ++check_degrees[address % parity_groups()];
        }
    }
    const int heaviest = *std::max_element(check_degrees.begin(), check_degrees.end());
    require(heaviest <= max_degree, "the code has a check of degree ", heaviest, "; the limit is ",
            max_degree, ", so spread the addresses or lower the rate");
}

ldpc_code::ldpc_code(std::shared_ptr<const parity_matrix> matrix, int n)
    : d_n(n), d_k(static_cast<int>(matrix->information_positions().size())), d_group_size(1),
      d_matrix(std::move(matrix))
{
}

ldpc_code ldpc_code::from_checks(int n, check_list checks)
{
    // The decoder keeps a message for this many edges at most: 64 MiB, and as much for their bits.
    constexpr size_t most_edges = 1 << 24;
    require(n >= 2 && n <= max_length, "LDPC length is ", n, "; use 2 to ", max_length);
    require(!checks.empty() && checks.size() <= max_length, "there are ", checks.size(),
            " checks; give 1 to ", max_length);
    for (size_t i = 0; i < checks.size(); ++i) {
        std::vector<int>& bits = checks[i];
        std::sort(bits.begin(), bits.end());
        require(bits.empty() || (bits.front() >= 0 && bits.back() < n), "check ", i + 1,
                " has a bit that is not there; with n=", n, " they run from 0 to ", n - 1);
        require(std::adjacent_find(bits.begin(), bits.end()) == bits.end(), "check ", i + 1,
                " repeats a bit; list each once");
        const size_t most = most_edges / round_up(checks.size(), 16);
        require(bits.size() <= most, "check ", i + 1, " has ", bits.size(), " bits; with ",
                checks.size(), " checks the limit is ", most, ", so use a sparser matrix");
    }
    return { std::make_shared<const parity_matrix>(n, std::move(checks)), n };
}

ldpc_code::check_list ldpc_code::checks() const
{
    if (d_matrix)
        return d_matrix->checks();
    const int count = d_n - d_k, z = d_group_size;
    check_list checks(count);
    for (int bit = 0; bit < d_k; ++bit)
        for (const int address : d_table[bit / z])
            checks[(address + bit % z * parity_groups()) % count].push_back(bit);
    for (int check = 0; check < count; ++check) {
        checks[check].push_back(d_k + check);
        if (check > 0)
            checks[check].push_back(d_k + check - 1);
    }
    return checks;
}

std::vector<int> ldpc_code::information_positions() const
{
    if (d_matrix)
        return d_matrix->information_positions();
    std::vector<int> positions(d_k);
    std::iota(positions.begin(), positions.end(), 0);
    return positions;
}

std::vector<uint32_t> ldpc_code::grouped_positions() const
{
    std::vector<uint32_t> positions(d_n);
    if (d_matrix) {
        const std::vector<int>& information = d_matrix->information_positions();
        for (int bit = 0, before = 0; bit < d_n; ++bit)
            positions[bit] =
                before < d_k && information[before] == bit ? before++ : d_k + bit - before;
        return positions;
    }
    std::iota(positions.begin(), positions.begin() + k(), 0);
    const int q = parity_groups();
    for (int parity = 0; parity < d_n - k(); ++parity)
        positions[k() + parity] = k() + parity % q * d_group_size + parity / q;
    return positions;
}

void ldpc_code::encode_grouped(const uint8_t* information, uint8_t* codeword) const
{
    if (d_matrix) {
        std::vector<uint8_t> in_columns(d_n);
        for (const int position : d_matrix->information_positions())
            in_columns[position] = *information++ & 1;
        d_matrix->complete(in_columns.data());
        const uint8_t* bit = in_columns.data();
        for (const uint32_t position : grouped_positions())
            codeword[position] = *bit++;
        return;
    }
    const int z = d_group_size, q = parity_groups();
    uint8_t* const parity = std::transform(information, information + k(), codeword,
                                           [](uint8_t bit) { return bit & 1; });
    const auto row = [&](int index) { return parity + static_cast<ptrdiff_t>(index) * z; };
    std::fill(parity, codeword + d_n, 0);

    std::vector<uint8_t> twice(2 * static_cast<size_t>(z)); // holds every rotation of a group
    const uint8_t* group = codeword;
    for (const auto& addresses : d_table) {
        std::copy_n(group, z, std::copy_n(group, z, twice.data()));
        for (const int address : addresses)
            add_bits(row(address % q), &twice[z - address / q], z);
        group += z;
    }

    // The accumulator runs down each column of the q x Z array and on to the next column.
    for (int r = 1; r < q; ++r)
        add_bits(row(r), row(r - 1), z);
    uint8_t* const carries = twice.data();
    std::exclusive_scan(row(q - 1), row(q), carries, uint8_t{ 0 }, std::bit_xor<uint8_t>());
    for (int r = 0; r < q; ++r)
        add_bits(row(r), carries, z);
}

void ldpc_code::encode(const uint8_t* information, uint8_t* codeword) const
{
    std::vector<uint8_t> grouped(d_n);
    encode_grouped(information, grouped.data());
    for (const uint32_t position : grouped_positions())
        *codeword++ = grouped[position];
}

} // namespace gr::apskshape
