#include "coordinator/input/load/subject.hpp"

#include <array>

namespace merit {

bool names_a_load(const Heading& heading) {
  return heading.words.has_any(
             "load loads *demand *netzlast last *verbrauch *consum *consom carga carico charge "
             "*нагрузк *потреблен *需要 *负荷 *負荷 *負載 *수요") ||
         heading.is("nd");
}

bool names_a_rating_or_a_loss(const Heading& heading) {
  const Words& words = heading.words;
  if (words.has_any("available availability factor potential uncurtailed before without pre"))
    return false;
  return words.has_any("*capacity installed nameplate rated rating *curtail spilled spill");
}

Subject subject_of(const Heading& heading) {
  const Words& words = heading.words;
  const auto& measure = heading.measure;
  const bool is_power = measure && (measure->is_power() || measure->is_energy());
  if (measure && (measure->money != 0 || measure->power < 0)) return Subject::price;
  if (!is_power) {
    if (words.has_any("price prices lmp lbmp lmps smp mcp spp rrp hoep tariff cost costs *preis "
                      "prix precio prezzo "
                      "pris цена 价格 *电价 *価格 *spotprice *marketprice")) {
      return Subject::price;
    }
    if (words.has_any("temp tavg tmean *t2m *temperatur *températur *drybulb *dewpoint *humidity "
                      "*windspeed *irradia ghi dni "
                      "*precipitation *cloudcover *температур *温度 *気温")) {
      return Subject::weather;
    }
    const bool is_foreign =
        measure && (measure->other == Measure::Other::mass || measure->heat != 0 ||
                    measure->other == Measure::Other::unrelated);
    if (is_foreign || words.has_any("frequency voltage reactive *emission *使用率"))
      return Subject::other;
  }
  if (words.has_any(
          "*forecast fcst fc *prognos *progn *prévision *prevision *previsión *previst *predict "
          "*dayahead *hourahead *weekahead expected planned scheduled projected *прогноз *予測 "
          "*予想 *预测")) {
    return Subject::forecast;
  }
  if (words.has_any("residual *residuallast *pumpspeicher shed *shedding")) return Subject::supply;
  if (names_a_load(heading) || words.has_any("actual actuals measured metered observed *実績"))
    return Subject::load;
  if (words.has_any("*generation *production wind solar pv hydro nuclear thermal import imports "
                    "export exports "
                    "*interchange capacity supply reserve *供給")) {
    return Subject::supply;
  }
  return Subject::unknown;
}

std::string_view description_of(Subject subject) {
  constexpr std::array<std::string_view, 7> kDescriptions{
      "something else", "a load",   "a forecast",      "a price",
      "weather",        "a supply", "another quantity"};
  return kDescriptions[static_cast<std::size_t>(subject)];
}

bool is_named_total(std::string_view name) {
  const Words words(name);
  return words.has_any("total totale totaal totalt sum summe gesamt *合计 *合計 итого всего") ||
         words.are_all("all system wide rto zones regions areas load mw");
}

}  // namespace merit
